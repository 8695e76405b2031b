#include "cpu/platform/output_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

namespace gpusa::detail {
namespace {

// A write that blocks on a full pipe cannot be cancelled. Opening the pipe anew makes it non-blocking for us
// alone, and not for the processes that share the descriptor.
File without_blocking(File file) {
  struct stat status{};
  if (fstat(file.descriptor(), &status) != 0 || !S_ISFIFO(status.st_mode)) return file;
  const std::string link = "/proc/self/fd/" + std::to_string(file.descriptor());
  const int descriptor = open(link.c_str(), O_WRONLY | O_NONBLOCK | O_CLOEXEC);
  return descriptor < 0 ? std::move(file) : File(descriptor, file.name());
}

File open_stream(const std::string& path) {
  const std::string name = path == "-" ? "standard output" : path;
  const int descriptor = path == "-" ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (descriptor < 0) throw_io_error(name, "open it to write");
  return without_blocking({descriptor, name});
}

}  // namespace

std::string OutputFile::final_path(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (path.empty()) throw InvalidArgument("the output has no name");
  if (path == "-" || path == "/dev/stdout" || path.starts_with("/dev/fd/")) return {};
  if (fs::exists(path, error) && !fs::is_regular_file(path, error)) return {};
  const fs::path target = fs::is_symlink(path, error) ? fs::canonical(path, error) : fs::path();
  return target.empty() ? path : target.string();
}

OutputFile::OutputFile(Context& context, const std::string& path, Draft draft)
    : context_(context), final_(final_path(path)) {
  if (final_.empty()) {
    (draft == Draft::unique ? file_ : stream_) = open_stream(path);
    if (draft == Draft::partial) file_ = File::make_unnamed(TempFile::folder(context));
    return;
  }
  if (context.tmp_dir.empty()) context.tmp_dir = folder_of(final_);
  std::string name = partial_path(path);
  int descriptor = draft == Draft::partial ? open(name.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666) : -1;
  for (unsigned attempt = 0; draft == Draft::unique && (attempt == 0 || (descriptor < 0 && errno == EEXIST));
       ++attempt) {
    name = final_ + ".tmp" + std::to_string(getpid()) + '-' + std::to_string(attempt);
    descriptor = open(name.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  }
  if (descriptor < 0) throw_io_error(path, "create it");
  file_ = File(descriptor, path);
  // Some network file systems have no locks; only one that is held counts. Its holder may just have renamed
  // the file.
  if ((flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) || !file_.is_same_as(name)) {
    throw IoError(path + ": another gpusa is writing it. Wait for that one, or choose another name.");
  }
  draft_ = name;
}

OutputFile::~OutputFile() {
  if (!draft_.empty() && !keep_) unlink(draft_.c_str());
}

void OutputFile::require_space(u64 bytes) const {
  struct stat own{};
  struct stat temporary{};
  if (draft_.empty() || fstat(file_.descriptor(), &own) != 0) return;
  const u64 more = minus_or_zero(bytes, static_cast<u64>(own.st_blocks) * 512);
  require_disk(folder_of(final_), more);
  if (stat(TempFile::folder(context_).c_str(), &temporary) == 0 && temporary.st_dev == own.st_dev)
    context_.disk_promised = more;
}

void OutputFile::commit() {
  if (stream_.descriptor() >= 0) {
    const Buffer<u8> buffer = context_.allocate<u8>(mib);
    for (u64 at = 0, size = file_.size(); at < size; at += mib) {
      file_.read_at(at, buffer.data(), std::min(mib, size - at));
      stream_.write(context_, buffer.data(), std::min(mib, size - at));
    }
  }
  if (draft_.empty()) return;
  // A file that is replaced keeps its permissions.
  if (struct stat old{}; stat(final_.c_str(), &old) == 0) fchmod(file_.descriptor(), old.st_mode & 0777);
  file_.sync();
  context_.check_cancelled();
  if (rename(draft_.c_str(), final_.c_str()) != 0) throw_io_error(final_, "put it in place");
  draft_.clear();
  if (const int folder = open(folder_of(final_).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC); folder >= 0)
    File(folder, final_).sync();
}

}  // namespace gpusa::detail
