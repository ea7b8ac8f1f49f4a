// Store buffering, with a fence between the write and the read.
// expect: sc=forbidden, tso=forbidden, pso=forbidden
import java.lang.invoke.VarHandle;

public class StoreBufferingFenced {
    static int x = 0;
    static int y = 0;

    @thread
    static void thread1() {
        x = 1;
        VarHandle.fullFence();
        int r1 = y;
        assert r1 == 0;
    }

    @thread
    static void thread2() {
        y = 1;
        VarHandle.fullFence();
        int r2 = x;
        assert r2 == 0;
    }
}
