// After removing a write of the value just read (Sevcik and Aspinall).
// expect: sc=forbidden, hb=allowed, jmm=allowed, jmm-original=allowed
public class WriteAfterReadAfter {
    static int x = 0;
    static final Object m1 = new Object();
    static final Object m2 = new Object();

    @thread
    static void thread1() {
        synchronized (m1) {
            x = 2;
        }
    }

    @thread
    static void thread2() {
        synchronized (m2) {
            x = 1;
        }
    }

    @thread
    static void thread3() {
        int r1 = 0;
        int r2 = 0;
        synchronized (m1) {
            synchronized (m2) {
                r1 = x;
                r2 = x;
            }
        }
        assert r1 != r2;
    }
}
