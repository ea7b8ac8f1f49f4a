// Peterson's lock, taken once by two threads: store buffers let both threads in.
// expect: sc=holds, tso=violated, pso=violated
public class Peterson {
    static boolean[] wants = new boolean[2];
    static int turn = 0;
    static int owner = -1;

    static void lock(int me, int other) {
        wants[me] = true;
        turn = other;
        while (wants[other] && turn == other) {}
    }

    static void unlock(int me) {
        wants[me] = false;
    }

    static void enter(int me, int other) {
        lock(me, other);
        owner = me;
        assert owner == me;
        unlock(me);
    }

    @thread
    static void thread0() {
        enter(0, 1);
    }

    @thread
    static void thread1() {
        enter(1, 0);
    }
}
