// Treiber's lock-free stack: no push is lost, and each node is seen with its value.
// expect: sc=forbidden, tso=forbidden, jmm=forbidden
import java.util.concurrent.atomic.AtomicReference;

public class TreiberStack {
    static class Node {
        int value;
        Node next;
    }

    static final AtomicReference<Node> top = new AtomicReference<>();

    static void push(int value) {
        Node node = new Node();
        node.value = value;
        do {
            node.next = top.get();
        } while (!top.compareAndSet(node.next, node));
    }

    static int pop() {
        while (true) {
            Node node = top.get();
            if (node == null) {
                return -1;
            }
            if (top.compareAndSet(node, node.next)) {
                return node.value;
            }
        }
    }

    @thread
    static void first() {
        push(1);
    }

    @thread
    static void second() {
        push(2);
    }

    @thread(after = {"first", "second"})
    static void taker() {
        int r1 = pop();
        int r2 = pop();
        assert r1 + r2 != 3;
    }
}
