// JLS Example 17.5-1: the field beside the final one has no such guarantee.
// expect: sc=forbidden, jmm=allowed
public class FinalFieldNeighbour {
    final int x;
    int y;
    static FinalFieldNeighbour f;

    FinalFieldNeighbour() {
        x = 3;
        y = 4;
    }

    @thread
    static void writer() {
        f = new FinalFieldNeighbour();
    }

    @thread
    static void reader() {
        FinalFieldNeighbour seen = f;
        int i = -1;
        int j = -1;
        if (seen != null) {
            i = seen.x;
            j = seen.y;
        }
        assert i == 3 && j == 0;
    }
}
