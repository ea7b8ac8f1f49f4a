// Each thread reads the other's write, after its own write to the same variable.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=allowed
public class CrossedWrites {
    static int x = 0;

    @thread
    static void thread1() {
        x = 1;
        int r1 = x;
        assert r1 == 2;
    }

    @thread
    static void thread2() {
        x = 2;
        int r2 = x;
        assert r2 == 1;
    }
}
