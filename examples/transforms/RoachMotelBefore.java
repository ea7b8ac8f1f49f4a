// Before moving a read into a synchronized block (Sevcik and Aspinall).
// expect: sc=forbidden, hb=allowed, jmm=forbidden, jmm-original=forbidden
public class RoachMotelBefore {
    static int x = 0;
    static int y = 0;
    static int z = 0;
    static final Object m = new Object();

    @thread
    static void thread1() {
        synchronized (m) {
            x = 2;
        }
    }

    @thread
    static void thread2() {
        synchronized (m) {
            x = 1;
        }
    }

    @thread
    static void thread3() {
        int r3 = y;
        z = r3;
        assert r3 == 1;
    }

    @thread
    static void thread4() {
        int r2 = 0;
        int r1 = x;
        synchronized (m) {
            r2 = z;
            if (r1 == 2) {
                y = 1;
            } else {
                y = r2;
            }
        }
        assert r1 == 1;
        assert r2 == 1;
    }
}
