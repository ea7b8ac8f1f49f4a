// The third thread sees an effect, but not its cause.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=allowed
public class WriteToReadCausality {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        x = 1;
    }

    @thread
    static void thread2() {
        int r1 = x;
        y = 1;
        assert r1 == 1;
    }

    @thread
    static void thread3() {
        int r2 = y;
        int r3 = x;
        assert r2 == 1;
        assert r3 == 0;
    }
}
