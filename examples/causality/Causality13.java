// Causality test case 13 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=forbidden, jmm-original=forbidden
public class Causality13 {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        int r1 = x;
        if (r1 == 1) {
            y = 1;
        }
        assert r1 == 1;
    }

    @thread
    static void thread2() {
        int r2 = y;
        if (r2 == 1) {
            x = 1;
        }
        assert r2 == 1;
    }
}
