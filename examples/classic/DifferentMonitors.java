// Message passing under two different monitors, which do not synchronise.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=allowed
public class DifferentMonitors {
    static int x = 0;
    static int y = 0;
    static final Object m1 = new Object();
    static final Object m2 = new Object();

    @thread
    static void thread1() {
        synchronized (m1) {
            x = 1;
        }
        synchronized (m1) {
            y = 1;
        }
    }

    @thread
    static void thread2() {
        int r1 = 0;
        int r2 = 0;
        synchronized (m2) {
            r1 = y;
        }
        synchronized (m2) {
            r2 = x;
        }
        assert r1 == 1;
        assert r2 == 0;
    }
}
