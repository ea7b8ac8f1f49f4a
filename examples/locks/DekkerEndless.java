// Dekker's lock, taken again and again by two threads: store buffers let both threads in.
// expect: sc=holds, tso=violated, pso=violated
public class DekkerEndless {
    static boolean[] wants = new boolean[2];
    static int turn = 0;
    static int owner = -1;

    static void lock(int me, int other) {
        wants[me] = true;
        while (wants[other]) {
            if (turn != me) {
                wants[me] = false;
                while (turn != me) {}
                wants[me] = true;
            }
        }
    }

    static void unlock(int me, int other) {
        turn = other;
        wants[me] = false;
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
