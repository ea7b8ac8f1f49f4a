// Lamport's fast mutex, taken again and again by two threads: store buffers let both threads in.
// expect: sc=holds, tso=violated, pso=violated
public class LamportEndless {
    static final int NOBODY = -1;
    static boolean[] trying = new boolean[2];
    static int last = NOBODY;
    static int claim = NOBODY;
    static int owner = -1;

    static void lock(int me, int other) {
        while (true) {
            trying[me] = true;
            last = me;
            if (claim == NOBODY) {
                claim = me;
                if (last == me) {
                    return;
                }
                trying[me] = false;
                while (trying[other]) {}
                if (claim == me) {
                    return;
                }
            } else {
                trying[me] = false;
            }
            while (claim != NOBODY) {}
        }
    }

    static void unlock(int me) {
        claim = NOBODY;
        trying[me] = false;
    }

    static void enter(int me, int other) {
        lock(me, other);
        owner = me;
        assert owner == me;
        unlock(me);
    }

    @thread
    static void thread0() {
        while (true) {
            enter(0, 1);
        }
    }

    @thread
    static void thread1() {
        while (true) {
            enter(1, 0);
        }
    }
}
