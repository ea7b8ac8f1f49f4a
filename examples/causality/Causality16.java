// Causality test case 16 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=allowed, jmm-original=allowed
public class Causality16 {
    static int x = 0;

    @thread
    static void thread1() {
        int r1 = x;
        x = 1;
        assert r1 == 2;
    }

    @thread
    static void thread2() {
        int r2 = x;
        x = 2;
        assert r2 == 1;
    }
}
