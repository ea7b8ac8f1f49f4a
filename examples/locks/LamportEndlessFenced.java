// Lamport's fast mutex, taken again and again by two threads: fences keep the threads apart.
// expect: sc=holds, tso=holds, pso=holds
import java.lang.invoke.VarHandle;

public class LamportEndlessFenced {
    static final int NOBODY = -1;
    static boolean[] trying = new boolean[2];
    static int last = NOBODY;
    static int claim = NOBODY;
    static int owner = -1;

    static void lock(int me, int other) {
        while (true) {
            trying[me] = true;
            VarHandle.fullFence();
            last = me;
            VarHandle.fullFence();
            if (claim == NOBODY) {
                claim = me;
                VarHandle.fullFence();
                if (last == me) {
                    return;
                }
                trying[me] = false;
                VarHandle.fullFence();
                while (trying[other]) {}
                if (claim == me) {
                    return;
                }
            } else {
                trying[me] = false;
                VarHandle.fullFence();
            }
            while (claim != NOBODY) {}
        }
    }

    static void unlock(int me) {
        VarHandle.fullFence();
        claim = NOBODY;
        VarHandle.fullFence();
        trying[me] = false;
        VarHandle.fullFence();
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
