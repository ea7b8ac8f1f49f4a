package support;

import java.lang.invoke.VarHandle;

/** The typed fence of Blanchard, Kosmatov and Loulergue, so that tests with it compile. */
public enum Fence {
    LOAD,
    STORE,
    ANY;

    /** Orders the thread's earlier accesses of one kind before its later ones of another. */
    public static void order(Fence earlier, Fence later) {
        VarHandle.fullFence();
    }
}
