// Causality test case 7 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=allowed, jmm-original=allowed
public class Causality07 {
    static int x = 0;
    static int y = 0;
    static int z = 0;

    @thread
    static void thread1() {
        int r1 = z;
        int r2 = x;
        y = r2;
        assert r1 == 1;
        assert r2 == 1;
    }

    @thread
    static void thread2() {
        int r3 = y;
        z = r3;
        x = 1;
        assert r3 == 1;
    }
}
