// Causality test case 2 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=allowed, jmm-original=allowed
public class Causality02 {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        int r1 = x;
        int r2 = x;
        if (r1 == r2) {
            y = 1;
        }
        assert r1 == 1;
        assert r2 == 1;
    }

    @thread
    static void thread2() {
        int r3 = y;
        x = r3;
        assert r3 == 1;
    }
}
