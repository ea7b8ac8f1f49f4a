// After reusing the value of an earlier read (Sevcik and Aspinall).
// expect: sc=forbidden, hb=allowed, jmm=allowed, jmm-original=allowed
public class ReadAfterReadAfter {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        int r1 = x;
        y = r1;
    }

    @thread
    static void thread2() {
        int r2 = y;
        if (r2 == 1) {
            x = r2;
        } else {
            x = 1;
        }
        assert r2 == 1;
    }
}
