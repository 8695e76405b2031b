// Streams and events.
#include "tests/ptxsim/runtime.hpp"

namespace ptxsim {
namespace {

void wait_for(CUstream_st* waiter, CUstream_st* other, u64 mark) {
  if (other->done < mark) waiter->queue.emplace_back([=] { other->run_to(mark); });
}

}  // namespace

CUstream_st* resolve(cudaStream_t stream) {
  const bool is_default = !stream || stream == cudaStreamLegacy || stream == cudaStreamPerThread;
  return is_default ? &runtime().devices[current_device].default_stream : stream;
}

// The default stream and the blocking streams of a device wait for one another.
CUstream_st* enqueue(cudaStream_t handle, std::function<void()> work) {
  CUstream_st *stream = resolve(handle), *main = &runtime().devices[current_device].default_stream;
  if (stream != main && stream->blocking) wait_for(stream, main, main->end());
  if (stream == main)
    for (CUstream_st& other : runtime().streams)
      if (other.blocking && other.device == current_device) wait_for(main, &other, other.end());
  stream->queue.push_back(std::move(work));
  return stream;
}

void finish(CUstream_st* stream) { stream->run_to(stream->end()); }

void finish_device(int device) {
  for (auto s = runtime().streams.rbegin(); s != runtime().streams.rend(); ++s)
    if (s->device == device) finish(&*s);
  finish(&runtime().devices[device].default_stream);
}

}  // namespace ptxsim

using namespace ptxsim;

extern "C" {

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* out, unsigned flags) {
  ON_DEVICE;
  *out = &rt.streams.emplace_back();
  (*out)->blocking = !(flags & cudaStreamNonBlocking);
  (*out)->device = current_device;
  return cudaSuccess;
}
cudaError_t cudaStreamCreate(cudaStream_t* out) { return cudaStreamCreateWithFlags(out, 0); }
cudaError_t cudaStreamCreateWithPriority(cudaStream_t* out, unsigned flags, int) {
  return cudaStreamCreateWithFlags(out, flags);
}
cudaError_t cudaStreamDestroy(cudaStream_t) { return cudaSuccess; }  // its queued work still runs
cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  ON_DEVICE;
  return rt.waits += !resolve(stream)->queue.empty(), finish(enqueue(stream, [] {})), rt.sticky;
}
cudaError_t cudaStreamQuery(cudaStream_t stream) { return cudaStreamSynchronize(stream); }
cudaError_t cudaStreamIsCapturing(cudaStream_t, cudaStreamCaptureStatus* out) {
  return *out = cudaStreamCaptureStatusNone, cudaSuccess;
}
cudaError_t cudaDeviceSynchronize() {
  ON_DEVICE;
  return ++rt.waits, finish_device(current_device), rt.sticky;
}
cudaError_t cudaLaunchHostFunc(cudaStream_t stream, cudaHostFn_t function, void* data) {
  ON_DEVICE;
  return enqueue(stream, [=] { function(data); }), cudaSuccess;
}
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* out, unsigned) {
  ON_DEVICE;
  return *out = new CUevent_st, cudaSuccess;
}
cudaError_t cudaEventCreate(cudaEvent_t* out) { return cudaEventCreateWithFlags(out, 0); }
cudaError_t cudaEventDestroy(cudaEvent_t event) { return delete event, cudaSuccess; }
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  ON_DEVICE;
  event->time = std::make_shared<std::chrono::steady_clock::time_point>();
  event->stream = enqueue(stream, [time = event->time] { *time = std::chrono::steady_clock::now(); });
  return event->mark = event->stream->end(), cudaSuccess;
}
cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  ON_DEVICE;
  if (event->stream) rt.waits += event->stream->done < event->mark, event->stream->run_to(event->mark);
  return rt.sticky;
}
cudaError_t cudaEventQuery(cudaEvent_t event) { return cudaEventSynchronize(event); }
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned) {
  ON_DEVICE;
  if (event->stream) wait_for(resolve(stream), event->stream, event->mark);
  return cudaSuccess;
}
cudaError_t cudaEventElapsedTime(float* out, cudaEvent_t from, cudaEvent_t to) {
  ON_DEVICE;
  if (!from->stream || !to->stream) return error(cudaErrorInvalidResourceHandle);
  if (from->stream->done < from->mark || to->stream->done < to->mark) return cudaErrorNotReady;
  return *out = std::chrono::duration<float, std::milli>(*to->time - *from->time).count(), cudaSuccess;
}

}  // extern "C"
