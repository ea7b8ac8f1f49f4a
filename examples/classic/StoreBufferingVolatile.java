// Store buffering on volatile fields.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=forbidden
public class StoreBufferingVolatile {
    static volatile int x = 0;
    static volatile int y = 0;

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
