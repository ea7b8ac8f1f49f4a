// Double-checked locking, mended: a volatile write happens before each read that sees it.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=forbidden
public class DoubleCheckedLockingVolatile {
    static class Helper {
        int value;

        Helper() {
            value = 42;
        }
    }

    static volatile Helper helper;

    static Helper getHelper() {
        Helper result = helper;
        if (result == null) {
            synchronized (DoubleCheckedLockingVolatile.class) {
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
