// Two readers see two independent writes in opposite orders.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=allowed
public class IndependentReads {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        x = 1;
    }

    @thread
    static void thread2() {
        y = 1;
    }

    @thread
    static void thread3() {
        int r1 = x;
        int r2 = y;
        assert r1 == 1;
        assert r2 == 0;
    }

    @thread
    static void thread4() {
        int r3 = y;
        int r4 = x;
        assert r3 == 1;
        assert r4 == 0;
    }
}
