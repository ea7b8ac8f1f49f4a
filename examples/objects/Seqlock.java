// A seqlock with plain data: the reads of the data may move past the second read of the sequence,
// so the reader can accept half of an update.
// expect: sc=forbidden, tso=forbidden, jmm=allowed
public class Seqlock {
    static volatile int sequence;
    static int x, y;

    @thread
    static void writer() {
        sequence = 1;
        x = 1;
        y = 1;
        sequence = 2;
    }

    @thread
    static void reader() {
        int before = sequence;
        int r1 = x;
        int r2 = y;
        int after = sequence;
        assert before == after && before % 2 == 0 && r1 != r2;
    }
}
