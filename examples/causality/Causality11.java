// Causality test case 11 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=allowed, jmm-original=allowed
public class Causality11 {
    static int w = 0;
    static int x = 0;
    static int y = 0;
    static int z = 0;

    @thread
    static void thread1() {
        int r1 = z;
        w = r1;
        int r2 = x;
        y = r2;
        assert r1 == 1;
        assert r2 == 1;
    }

    @thread
    static void thread2() {
        int r4 = w;
        int r3 = y;
        z = r3;
        x = 1;
        assert r3 == 1;
        assert r4 == 1;
    }
}
