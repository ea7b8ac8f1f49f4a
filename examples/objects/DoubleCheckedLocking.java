// Double-checked locking: a thread that skips the lock can see the helper before its field.
// expect: sc=forbidden, tso=forbidden, pso=allowed, jmm=allowed
public class DoubleCheckedLocking {
    static class Helper {
        int value;

        Helper() {
            value = 42;
        }
    }

    static Helper helper;

    static Helper getHelper() {
        Helper result = helper;
        if (result == null) {
            synchronized (DoubleCheckedLocking.class) {
                result = helper;
                if (result == null) {
                    result = new Helper();
                    helper = result;
                }
            }
        }
        return result;
    }

    @thread
    static void thread1() {
        int r1 = getHelper().value;
    }

    @thread
    static void thread2() {
        int r2 = getHelper().value;
        assert r2 == 0;
    }
}
