"""The methods that a subclass inherits from the JDK, and that have no model.

Each hides the methods of its name in the classes around that subclass (JLS 15.12.1).
"""

_NAMES = {
    "Object": "finalize",
    "Thread": "checkAccess countStackFrames dumpStack enumerate getAllStackTraces "
    "getContextClassLoader getStackTrace getState getThreadGroup getUncaughtExceptionHandler "
    "resume setContextClassLoader stop suspend",
    "CharSequence": "charAt chars codePoints isEmpty length subSequence",
    "Iterable": "spliterator",
    "Iterator": "forEachRemaining",
    "Consumer": "andThen",
    "BiConsumer": "andThen",
    "Function": "andThen compose",
    "BiFunction": "andThen",
    "Predicate": "and negate or",
    "IntConsumer": "andThen",
    "LongConsumer": "andThen",
    "IntPredicate": "and negate or",
    "IntUnaryOperator": "andThen compose",
    "LongUnaryOperator": "andThen compose",
    "Semaphore": "getQueueLength getQueuedThreads hasQueuedThreads reducePermits",
    "InheritableThreadLocal": "childValue",
    "Condition": "awaitUntil",
    "ReentrantReadWriteLock": "getOwner getQueueLength getQueuedReaderThreads getQueuedThreads "
    "getQueuedWriterThreads getReadLockCount getWaitQueueLength getWaitingThreads hasQueuedThread "
    "hasQueuedThreads hasWaiters isFair",
    "Throwable": "getStackTrace initCause setStackTrace",
    "ReentrantLock": "getOwner getQueueLength getQueuedThreads getWaitQueueLength "
    "getWaitingThreads hasQueuedThread hasQueuedThreads isFair",
    "Collection": "containsAll parallelStream removeAll removeIf retainAll stream toArray",
    "List": "lastIndexOf listIterator replaceAll sort subList",
    "Deque": "descendingIterator removeFirstOccurrence removeLastOccurrence",
    "ArrayList": "ensureCapacity removeRange trimToSize",
    "BlockingQueue": "drainTo",
    "LinkedTransferQueue": "getWaitingConsumerCount hasWaitingConsumer transfer tryTransfer",
    "CompletableFuture": "acceptEither acceptEitherAsync anyOf applyToEither applyToEitherAsync "
    "completeAsync completeOnTimeout completedStage copy defaultExecutor delayedExecutor "
    "exceptionallyAsync exceptionallyCompose exceptionallyComposeAsync failedFuture failedStage "
    "getNumberOfDependents handle handleAsync minimalCompletionStage newIncompleteFuture "
    "obtrudeException obtrudeValue orTimeout runAfterBoth runAfterBothAsync runAfterEither "
    "runAfterEitherAsync thenAcceptBoth thenAcceptBothAsync thenCombine thenCombineAsync "
    "thenCompose thenComposeAsync toCompletableFuture whenComplete whenCompleteAsync",
    "ClassNotFoundException": "getException",
    "FutureTask": "runAndReset",
    "Enum": "describeConstable valueOf",
}


def is_unmodelled(cls: str, method: str) -> bool:
    return method in _NAMES.get(cls, "").split()
