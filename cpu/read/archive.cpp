#include "cpu/read/archive.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <clocale>

#include "cpu/read/formats/foreign.hpp"
#include "cpu/read/words.hpp"

namespace gpusa::detail {
namespace {

// The oldest tar has no magic number, but every header has the sum of its bytes.
bool is_tar_header(std::string_view head) {
  constexpr u64 header_bytes = 512;
  constexpr u64 sum_at = 148;
  constexpr u64 sum_bytes = 8;
  if (head.size() < header_bytes) return false;
  u64 sum = 0;
  for (u64 i = 0; i < header_bytes; ++i) sum += i - sum_at < sum_bytes ? ' ' : static_cast<u8>(head[i]);
  const std::string_view digits = trimmed(head.substr(sum_at, sum_bytes), {" \0", 2});
  u64 stated = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), stated, 8);
  return stated == sum && head.substr(0, header_bytes).find('\0') != std::string_view::npos;
}

// libarchive converts names to the thread's locale, and drops those that it cannot spell.
class Utf8Names {
 public:
  Utf8Names() : before_(uselocale(utf8())) {}
  ~Utf8Names() { uselocale(before_); }
  Utf8Names(const Utf8Names&) = delete;
  Utf8Names& operator=(const Utf8Names&) = delete;

 private:
  static locale_t utf8() {
    static locale_t locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return locale;
  }

  locale_t before_;
};

}  // namespace

const char* Archive::format_of(std::string_view head) {
  if (head.starts_with("PK\3\4") || head.starts_with("PK\5\6"))
    return is_office_document(head) ? nullptr : "zip";
  return is_tar_header(head) ? "tar" : nullptr;
}

Archive::Archive(BufferedStream source)
    : source_(std::move(source)),
      format_(format_of(source_.head())),
      handle_(archive_read_new(), archive_read_free) {
  if (!handle_) throw std::bad_alloc();
  const Utf8Names names;
  (*format_ == 'z' ? archive_read_support_format_zip_streamable
                   : archive_read_support_format_tar)(handle_.get());
  // Archives that were joined end to end are read whole.
  if (*format_ == 't')
    archive_read_set_format_option(handle_.get(), "tar", "read_concatenated_archives", "1");
  if (archive_read_open(handle_.get(), this, nullptr, give_bytes, nullptr) != ARCHIVE_OK) fail();
}

ssize_t Archive::give_bytes(archive* /*handle*/, void* self, const void** bytes) noexcept {
  Archive& own = *static_cast<Archive*>(self);
  try {
    own.source_.consume(std::exchange(own.given_, 0));
    const std::string_view next = own.source_.available();
    *bytes = next.data();
    own.source_ended_ = next.empty();
    return static_cast<ssize_t>(own.given_ = next.size());
  } catch (...) {
    own.source_fault_ = std::current_exception();
    return ARCHIVE_FATAL;
  }
}

void Archive::fail() const {
  if (source_fault_) std::rethrow_exception(source_fault_);
  const char* const reason = archive_error_string(handle_.get());
  const std::string why(trimmed(reason != nullptr ? reason : "it is broken", " \n"));
  if (contains(why, "passphrase") || contains(why, "ncrypt"))
    throw Malformed("it is protected by a password. Unpack it first.");
  if (contains(why, "Unsupported"))
    throw Malformed("it is packed by a method that is not read. Unpack it first.");
  if (source_ended_) throw_cut_off(format_);
  throw Malformed(std::string("the ") + format_ + " data is corrupt (" + why + "). Download the file again.");
}

std::optional<Archive::Entry> Archive::next_entry() {
  const Utf8Names names;
  for (archive_entry* entry = nullptr;;) {
    const int status = archive_read_next_header(handle_.get(), &entry);
    if (source_fault_ || (status != ARCHIVE_OK && status != ARCHIVE_WARN && status != ARCHIVE_EOF)) fail();
    if (status == ARCHIVE_EOF) break;
    const bool is_link =
        archive_entry_filetype(entry) == AE_IFLNK || archive_entry_hardlink(entry) != nullptr;
    const char* const name = archive_entry_pathname(entry);
    if (is_link || archive_entry_filetype(entry) == AE_IFREG)
      return Entry{name != nullptr ? name : "", is_link};
  }
  // A whole archive has something after its last member.
  if (*format_ == 't' &&
      archive_filter_bytes(handle_.get(), 0) == archive_read_header_position(handle_.get()))
    throw_cut_off(format_);
  source_.drain();
  return {};
}

u64 Archive::read(std::span<u8> to) {
  const la_ssize_t count = archive_read_data(handle_.get(), to.data(), to.size());
  if (count < 0) fail();
  return count;
}

}  // namespace gpusa::detail
