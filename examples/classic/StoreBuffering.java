// Each thread writes one variable, and misses the other thread's write.
// expect: sc=forbidden, tso=allowed, pso=allowed, jmm=allowed
public class StoreBuffering {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        x = 1;
        int r1 = y;
        assert r1 == 0;
    }

    @thread
    static void thread2() {
        y = 1;
        int r2 = x;
        assert r2 == 0;
    }
}
