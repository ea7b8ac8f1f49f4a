// Causality test case 1 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=allowed, jmm-original=allowed
public class Causality01 {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        int r1 = x;
        if (r1 >= 0) {
            y = 1;
        }
        assert r1 == 1;
    }

    @thread
    static void thread2() {
        int r2 = y;
        x = r2;
        assert r2 == 1;
    }
}
