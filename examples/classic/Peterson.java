// Peterson's lock on plain fields. The outcome is that both threads read a count of 0.
// expect: sc=forbidden, tso=allowed, pso=allowed, jmm=allowed
public class Peterson {
    static int f1 = 0;
    static int f2 = 0;
    static int turn = 0;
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
