// Before moving a write across an external action (Sevcik and Aspinall).
// expect: sc=forbidden, hb=allowed, jmm=allowed, jmm-original=forbidden
public class ExternalActionBefore {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        int r2 = x;
        y = r2;
        assert r2 == 1;
    }

    @thread
    static void thread2() {
        int r1 = y;
        if (r1 == 1) {
            x = 1;
        } else {
            System.out.println("!");
            x = 1;
        }
        assert r1 == 1;
    }
}
