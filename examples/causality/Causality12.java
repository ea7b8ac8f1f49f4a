// Causality test case 12 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=forbidden, jmm-original=forbidden
public class Causality12 {
    static int x = 0;
    static int y = 0;
    static final int[] a = {1, 2};

    @thread
    static void thread1() {
        int r1 = x;
        a[r1] = 0;
        int r2 = a[0];
        y = r2;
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
