// Causality test case 19 of JSR-133.
// expect: sc=forbidden, hb=allowed, jmm=allowed, jmm-original=forbidden
public class Causality19 {
    static int x = 0;
    static int y = 0;

    @thread(after = {"thread3"})
    static void thread1() {
        int r1 = x;
        y = r1;
        assert r1 == 42;
    }

    @thread
    static void thread2() {
        int r2 = y;
        x = r2;
        assert r2 == 42;
    }

    @thread
    static void thread3() {
        int r3 = x;
        if (r3 != 42) {
            x = 42;
        }
        assert r3 == 42;
    }
}
