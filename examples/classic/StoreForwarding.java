// Each thread reads its own write before the other thread can see it.
// expect: sc=forbidden, tso=allowed, pso=allowed, jmm=allowed
public class StoreForwarding {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        x = 1;
        int r1 = x;
        int r2 = y;
        assert r1 == 1;
        assert r2 == 0;
    }

    @thread
    static void thread2() {
        y = 1;
        int r3 = y;
        int r4 = x;
        assert r3 == 1;
        assert r4 == 0;
    }
}
