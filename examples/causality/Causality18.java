// Causality test case 18 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=allowed, jmm-original=allowed
public class Causality18 {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        int r3 = x;
        if (r3 == 0) {
            x = 42;
        }
        int r1 = x;
        y = r1;
        assert r1 == 42;
        assert r3 == 42;
    }

    @thread
    static void thread2() {
        int r2 = y;
        x = r2;
        assert r2 == 42;
    }
}
