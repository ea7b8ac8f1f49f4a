// Dekker's lock, taken once by two threads: fences keep the threads apart.
// expect: sc=holds, tso=holds, pso=holds
import java.lang.invoke.VarHandle;

public class DekkerFenced {
    static boolean[] wants = new boolean[2];
    static int turn = 0;
    static int owner = -1;

    static void lock(int me, int other) {
        wants[me] = true;
        VarHandle.fullFence();
        while (wants[other]) {
            if (turn != me) {
                wants[me] = false;
                VarHandle.fullFence();
                while (turn != me) {}
                wants[me] = true;
                VarHandle.fullFence();
            }
        }
    }

    static void unlock(int me, int other) {
        VarHandle.fullFence();
        turn = other;
        wants[me] = false;
        VarHandle.fullFence();
    }

    static void enter(int me, int other) {
        lock(me, other);
        owner = me;
        assert owner == me;
        unlock(me, other);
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
