// Peterson's lock with three fences in each thread.
// expect: sc=forbidden, tso=forbidden, pso=forbidden
import java.lang.invoke.VarHandle;

public class PetersonFenced {
    static int f1 = 0;
    static int f2 = 0;
    static int turn = 0;
    static int count = 0;

    @thread
    static void thread1() {
        f1 = 1;
        VarHandle.fullFence();
        turn = 2;
        VarHandle.fullFence();
        while (f2 == 1 && turn == 2) {
        }
        int r1 = count;
        count = r1 + 1;
        VarHandle.fullFence();
        f1 = 0;
        assert r1 == 0;
    }

    @thread
    static void thread2() {
        f2 = 1;
        VarHandle.fullFence();
        turn = 1;
        VarHandle.fullFence();
        while (f1 == 1 && turn == 1) {
        }
        int r2 = count;
        count = r2 + 1;
        VarHandle.fullFence();
        f2 = 0;
        assert r2 == 0;
    }
}
