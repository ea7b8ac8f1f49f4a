// Szymanski's lock, taken again and again by two threads: fences keep the threads apart.
// expect: sc=holds, tso=holds, pso=holds
import java.lang.invoke.VarHandle;

public class SzymanskiEndlessFenced {
    static final int OUTSIDE = 0, ARRIVED = 1, WAITING = 2, IN_DOORWAY = 3, DOOR_SHUT = 4;
    static int[] stage = new int[2];
    static int owner = -1;

    static void lock(int me, int other) {
        stage[me] = ARRIVED;
        VarHandle.fullFence();
        while (stage[other] >= IN_DOORWAY) {}
        stage[me] = IN_DOORWAY;
        VarHandle.fullFence();
        if (stage[other] == ARRIVED) {
            stage[me] = WAITING;
            VarHandle.fullFence();
            while (stage[other] != DOOR_SHUT) {}
        }
        stage[me] = DOOR_SHUT;
        VarHandle.fullFence();
        if (other < me) {
            while (stage[other] >= WAITING) {}
        }
    }

    static void unlock(int me, int other) {
        if (other > me) {
            int seen;
            do {
                seen = stage[other];
            } while (seen == WAITING || seen == IN_DOORWAY);
        }
        VarHandle.fullFence();
        stage[me] = OUTSIDE;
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
