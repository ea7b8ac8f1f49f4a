// Before reusing the value of an earlier read (Sevcik and Aspinall).
// expect: sc=forbidden, hb=allowed, jmm=forbidden, jmm-original=forbidden
public class ReadAfterReadBefore {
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
            x = y;
        } else {
            x = 1;
        }
        assert r2 == 1;
    }
}
