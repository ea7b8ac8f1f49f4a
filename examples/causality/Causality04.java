// Causality test case 4 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=forbidden, jmm-original=forbidden
public class Causality04 {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        int r1 = x;
        y = r1;
        assert r1 == 1;
    }

    @thread
    static void thread2() {
        int r2 = y;
        x = r2;
        assert r2 == 1;
    }
}
