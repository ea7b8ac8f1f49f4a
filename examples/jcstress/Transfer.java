// Two ways to guard a transfer, graded by one set of outcomes.
// expect: sc=forbidden, jmm=forbidden
import static org.openjdk.jcstress.annotations.Expect.*;

import java.util.concurrent.locks.ReentrantLock;
import org.openjdk.jcstress.annotations.*;
import org.openjdk.jcstress.infra.results.*;

@Outcome(id = {"10, 0", "7, 3"}, expect = ACCEPTABLE, desc = "Before or after the transfer.")
@Outcome(expect = FORBIDDEN, desc = "The audit saw half of the transfer.")
public class Transfer {
    @State
    public static class Accounts {
        final ReentrantLock lock = new ReentrantLock();
        int from = 10, to;

        void move() {
            from -= 3;
            to += 3;
        }

        void audit(II_Result r) {
            r.r1 = from;
            r.r2 = to;
        }

        void locked(Runnable action) {
            lock.lock();
            try {
                action.run();
            } finally {
                lock.unlock();
            }
        }
    }

    @JCStressTest
    @JCStressMeta(Transfer.class)
    public static class WithMonitor {
        @Actor
        public void mover(Accounts accounts) {
            synchronized (accounts) {
                accounts.move();
            }
        }

        @Actor
        public void auditor(Accounts accounts, II_Result r) {
            synchronized (accounts) {
                accounts.audit(r);
            }
        }
    }

    @JCStressTest
    @JCStressMeta(Transfer.class)
    public static class WithLock {
        @Actor
        public void mover(Accounts accounts) {
            accounts.locked(accounts::move);
        }

        @Actor
        public void auditor(Accounts accounts, II_Result r) {
            accounts.locked(() -> accounts.audit(r));
        }
    }
}
