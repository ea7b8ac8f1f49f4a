// The second program of the MemSAT slides: the writes in the two arms can be one action.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=allowed
public class BranchMerge {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        int r1 = x;
        if (r1 != 0) {
            y = r1;
        } else {
            y = 1;
        }
        assert r1 == 1;
    }

    @thread
    static void thread2() {
        int r2 = y;
        x = 1;
        assert r2 == 1;
    }
}
