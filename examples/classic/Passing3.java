// Three threads pass a message round (Blanchard, Kosmatov and Loulergue).
// expect: sc=forbidden, tso=forbidden, pso=allowed, jmm=allowed
public class Passing3 {
    static int x = 0;
    static int m = 0;

    @thread
    static void thread1() {
        x = 1;
        m = 1;
        int r10 = m;
        int r11 = x;
        assert r10 == 3;
        assert r11 != 3;
    }

    @thread
    static void thread2() {
        int r20 = m;
        int r21 = x;
        x = 2;
        m = 2;
        assert r20 == 1;
    }

    @thread
    static void thread3() {
        int r30 = m;
        int r31 = x;
        x = 3;
        m = 3;
        assert r30 == 2;
    }
}
