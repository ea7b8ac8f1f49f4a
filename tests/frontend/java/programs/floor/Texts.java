import java.util.*;
import java.util.concurrent.*;

public class Texts {
    static class Builders {
        static void thread1() {
            StringBuilder text = new StringBuilder();
            for (int i = 0; i < 3; i++) {
                if (text.length() > 0) text.append(',');
                text.append(i);
            }
            System.out.println(text + " " + text.length());
            text.setLength(0);
            System.out.println(text.isEmpty());
            StringBuffer buffer = new StringBuffer("a\uD83D\uDE00");
            System.out.println(buffer.reverse().insert(0, 7).indexOf("a"));
        }
    }

    static class Constructed {
        static void thread1() {
            String copy = new String("ab");
            synchronized (copy) {
                System.out.println((copy == "ab") + " " + (copy.trim() == copy) + " " + copy.equals("ab"));
            }
            System.out.println(new String(new char[] {'x', 'y', 'z'}, 1, 2) + String.join("-", "a", "b"));
            System.out.println(String.format(Locale.ROOT, "%d", 3) + Integer.toHexString(-1) + Long.toString(-5, 2));
        }
    }

    static class Records {
        record Point(long x, double y, char mark, String name) {}

        static void thread1() {
            Point point = new Point(1L << 40, 0.0, 'c', null);
            System.out.println(point + " " + point.hashCode());
            System.out.println(point.equals(new Point(1L << 40, 0.0, 'c', null)));
            System.out.println(point.equals(new Point(1L << 40, -0.0, 'c', null)) || point.equals("c"));
        }
    }

    static class Listed {
        static void thread1() {
            Queue<Object> queue = new LinkedBlockingQueue<>();
            for (int i = 0; i < 3; i++) queue.add(i);
            queue.add(List.of("a", "b"));
            queue.poll();
            System.out.println(queue + " " + queue.contains(0) + queue.contains(2));
        }
    }

    static class Copied {
        static void thread1() throws Exception {
            var field = sun.misc.Unsafe.class.getDeclaredField("theUnsafe");
            field.setAccessible(true);
            var unsafe = (sun.misc.Unsafe) field.get(null);
            byte[] bytes = {1, 2, 3, 4};
            int[] from = {5, 6}, to = new int[2];
            unsafe.copyMemory(bytes, 16, bytes, 17, 3);
            unsafe.setMemory(bytes, 16, 2, (byte) 9);
            unsafe.copyMemory(from, 20, to, 16, 4);
            System.out.println("" + bytes[1] + bytes[2] + bytes[3] + to[0] + to[1]);
        }
    }
}
