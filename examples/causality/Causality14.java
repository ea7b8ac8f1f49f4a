// Causality test case 14 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=forbidden, jmm-original=forbidden
public class Causality14 {
    static int a = 0;
    static int b = 0;
    static volatile int y = 0;

    @thread
    static void thread1() {
        int r1 = a;
        if (r1 == 0) {
            y = 1;
        } else {
            b = 1;
        }
        assert r1 == 1;
    }

    @thread
    static void thread2() {
        int r2 = 0;
        int r3 = 0;
        do {
            r2 = y;
            r3 = b;
        } while (r2 + r3 == 0);
        a = 1;
        assert r2 == 0;
        assert r3 == 1;
    }
}
