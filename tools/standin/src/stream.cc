#include "stream.h"

#include <deque>
#include <utility>

#include "arena.h"

struct CUgraph_st {
  std::vector<Work> nodes;
};

struct CUgraphExec_st : CUgraph_st {};

struct CUstream_st {
  std::deque<Work> queue;
  CUgraph_st* capture = nullptr;
  bool invalidated = false;
};

struct CUevent_st {
  CUstream recorded = nullptr;
  bool reached = false;
};

namespace {

thread_local CUstream capturing;  // the stream whose capture this thread began

void refuseCapture(CUstream stream, const char* cause) {
  stream->invalidated = true;
  throw Fault{CUDA_ERROR_STREAM_CAPTURE_UNSUPPORTED, cause};
}

void perform(const Work& work) {
  numbers[work.kind]++;
  work.run();
}

// The driver keeps a graph's launches in device memory.
size_t sizeOf(const CUgraph_st& graph) { return graph.nodes.size() << 10; }

}  // namespace

bool isCapturing(CUstream stream) { return stream && stream->capture; }

void forbidInCapture() {
  if (capturing) refuseCapture(capturing, "the call is not allowed during a capture");
}

void waitForContext() {
  for (CUstream stream : context().capturing) stream->invalidated = true;
  require(context().capturing.empty(), CUDA_ERROR_STREAM_CAPTURE_UNSUPPORTED, "the context is waited for in a capture");
}

void enqueue(CUstream stream, Work work) {
  require(stream, CUDA_ERROR_INVALID_HANDLE, "work on the default stream is not ordered with a non-blocking one");
  owned(stream, "stream");
  require(!stream->invalidated, CUDA_ERROR_STREAM_CAPTURE_INVALIDATED, "the capture is invalid");
  if (stream->capture) return stream->capture->nodes.push_back(std::move(work));
  stream->queue.push_back(std::move(work));
  context().working.insert(stream);
}

// synchronise runs a stream's work, or only so much that an event is reached.
static void synchronise(CUstream stream, CUevent until = nullptr) {
  owned(stream, "stream");
  if (stream->capture) refuseCapture(stream, "a stream is waited for during its capture");
  numbers[until ? "event_waits" : "waits"]++;
  if (stream->queue.empty()) return;
  numbers["most_in_flight"] = std::max<long long>(numbers["most_in_flight"], context().working.size());
  const Access access;
  try {
    for (; !stream->queue.empty() && !(until && until->reached); stream->queue.pop_front()) perform(stream->queue[0]);
    if (stream->queue.empty()) context().working.erase(stream);
  } catch (Fault& fault) {
    if (fault.code == CUDA_ERROR_INVALID_VALUE) fault.code = CUDA_ERROR_ILLEGAL_ADDRESS;
    numbers["fatal"] = fault.code;
    throw;
  }
}

CUresult cuStreamCreate(CUstream* stream, unsigned) { CALL(context(); adopt(*stream = new CUstream_st, "stream")); }

CUresult cuStreamDestroy(CUstream stream) {
  FREE(disown(stream, "stream"); context().working.erase(stream); delete stream);
}

CUresult cuStreamSynchronize(CUstream stream) { CALL(synchronise(stream)); }

CUresult cuStreamBeginCapture(CUstream stream, CUstreamCaptureMode) {
  CALL({
    require(stream, CUDA_ERROR_STREAM_CAPTURE_UNSUPPORTED, "the legacy default stream cannot be captured");
    owned(stream, "stream");
    require(!stream->capture, CUDA_ERROR_ILLEGAL_STATE, "the stream is being captured already");
    stream->capture = new CUgraph_st;
    numbers["captures"]++;
    context().capturing.insert(capturing = stream);
  });
}

CUresult cuStreamEndCapture(CUstream stream, CUgraph* graph) {
  FREE({
    *graph = nullptr;
    owned(stream, "stream");
    require(stream->capture, CUDA_ERROR_ILLEGAL_STATE, "the stream is not being captured");
    require(capturing == stream, CUDA_ERROR_STREAM_CAPTURE_WRONG_THREAD, "another thread began the capture");
    context().capturing.erase(std::exchange(capturing, nullptr));
    CUgraph captured = std::exchange(stream->capture, nullptr);
    if (std::exchange(stream->invalidated, false)) {
      delete captured;
      throw Fault{CUDA_ERROR_STREAM_CAPTURE_INVALIDATED, "the capture is invalid"};
    }
    adopt(*graph = captured, "graph");
  });
}

CUresult cuGraphDestroy(CUgraph graph) { FREE(disown(graph, "graph"); delete graph); }

CUresult cuGraphInstantiateWithFlags(CUgraphExec* executable, CUgraph graph, unsigned long long) {
  CALL({
    owned(graph, "graph");
    occupy(sizeOf(*graph));
    adopt(*executable = new CUgraphExec_st{*graph}, "executable graph");
  });
}

CUresult cuGraphExecDestroy(CUgraphExec executable) {
  FREE(disown(executable, "executable graph"); context().allocated -= sizeOf(*executable); delete executable);
}

// What runs in a graph is also counted apart, with the most that one of its kernels reads from one allocation.
CUresult cuGraphLaunch(CUgraphExec executable, CUstream stream) {
  CALL({
    owned(executable, "executable graph");
    enqueue(stream, {"graphs", [nodes = executable->nodes] {
                       long long& most = numbers["graph_most_read"];
                       takeMostRead();
                       for (const Work& node : nodes) {
                         numbers[std::string("graph_") + node.kind]++;
                         perform(node);
                         most = std::max<long long>(most, takeMostRead());
                       }
                     }});
  });
}

CUresult cuEventCreate(CUevent* event, unsigned) { CALL(context(); adopt(*event = new CUevent_st, "event")); }

CUresult cuEventDestroy(CUevent event) { FREE(disown(event, "event"); delete event); }

CUresult cuEventRecord(CUevent event, CUstream stream) {
  CALL({
    owned(event, "event");
    enqueue(stream, {"events", [=] { owned(event, "event"), event->reached = true; }});
    *event = {stream, false};
  });
}

CUresult cuEventSynchronize(CUevent event) { CALL(owned(event, "event"); synchronise(event->recorded, event)); }

// The stand-in's times say nothing about a GPU, so it gives none.
CUresult cuEventElapsedTime(float* milliseconds, CUevent from, CUevent to) {
  CALL({
    owned(from, "event");
    owned(to, "event");
    require(from->recorded && to->recorded, CUDA_ERROR_INVALID_HANDLE, "an event was never recorded");
    require(from->reached && to->reached, CUDA_ERROR_NOT_READY, "an event has not been reached");
    *milliseconds = 0;
  });
}
