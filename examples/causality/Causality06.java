// Causality test case 6 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=allowed, jmm-original=allowed
public class Causality06 {
    static int a = 0;
    static int b = 0;

    @thread
    static void thread1() {
        int r1 = a;
        if (r1 == 1) {
            b = 1;
        }
        assert r1 == 1;
    }

    @thread
    static void thread2() {
        int r2 = b;
        if (r2 == 1) {
            a = 1;
        }
        if (r2 == 0) {
            a = 1;
        }
        assert r2 == 1;
    }
}
