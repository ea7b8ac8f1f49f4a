// Can one of two increments be lost, when both hold a monitor?
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=forbidden
public class LostUpdateLocked {
    static int x = 0;
    static final Object m = new Object();

    @thread
    static void thread1() {
        synchronized (m) {
            x = x + 1;
        }
    }

    @thread
    static void thread2() {
        synchronized (m) {
            x = x + 1;
        }
    }

    @thread(after = {"thread1", "thread2"})
    static void thread3() {
        int r1 = x;
        assert r1 == 1;
    }
}
