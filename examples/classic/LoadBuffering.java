// The first program of the MemSAT slides: each read sees the other thread's later write.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=allowed
public class LoadBuffering {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        int r1 = x;
        y = 1;
        assert r1 == 1;
    }

    @thread
    static void thread2() {
        int r2 = y;
        x = 1;
        assert r2 == 1;
    }
}
