// Causality test case 8 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=allowed, jmm-original=allowed
public class Causality08 {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        int r1 = x;
        int r2 = 1 + r1 * r1 - r1;
        y = r2;
        assert r1 == 1;
        assert r2 == 1;
    }

    @thread
    static void thread2() {
        int r3 = y;
        x = r3;
    }
}
