// The reader sees a volatile flag, but not the data written before it.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=forbidden
public class MessagePassingVolatile {
    static int x = 0;
    static volatile int y = 0;

    @thread
    static void thread1() {
        x = 1;
        y = 1;
    }

    @thread
    static void thread2() {
        int r1 = y;
        int r2 = x;
        assert r1 == 1;
        assert r2 == 0;
    }
}
