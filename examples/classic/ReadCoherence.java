// A second read of a variable sees an older value than the first.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=allowed
public class ReadCoherence {
    static int x = 0;

    @thread
    static void thread1() {
        x = 1;
    }

    @thread
    static void thread2() {
        int r1 = x;
        int r2 = x;
        assert r1 == 1;
        assert r2 == 0;
    }
}
