// Before adding a read whose value is not used (Sevcik and Aspinall).
// expect: sc=forbidden, hb=allowed, jmm=forbidden, jmm-original=forbidden
public class IrrelevantReadBefore {
    static int x = 0;
    static int y = 0;
    static int z = 0;

    @thread
    static void thread1() {
        x = 1;
        int r2 = y;
        z = r2;
        assert r2 == 1;
    }

    @thread
    static void thread2() {
        int r4 = 0;
        int r1 = z;
        if (r1 == 0) {
            if (x == 1) {
                y = 1;
            }
        } else {
            r4 = 1;
            y = r1;
        }
        assert r1 == 1;
    }
}
