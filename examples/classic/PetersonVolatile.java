// Peterson's lock on volatile fields.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=forbidden
public class PetersonVolatile {
    static volatile int f1 = 0;
    static volatile int f2 = 0;
    static volatile int turn = 0;
    static int count = 0;

    @thread
    static void thread1() {
        f1 = 1;
        turn = 2;
        while (f2 == 1 && turn == 2) {
        }
        int r1 = count;
        count = r1 + 1;
        f1 = 0;
        assert r1 == 0;
    }

    @thread
    static void thread2() {
        f2 = 1;
        turn = 1;
        while (f1 == 1 && turn == 1) {
        }
        int r2 = count;
        count = r2 + 1;
        f2 = 0;
        assert r2 == 0;
    }
}
