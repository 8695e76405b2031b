#pragma once

#include <filesystem>
#include <fstream>
#include <gpusa/gpusa.hpp>
#include <sstream>

namespace gpusa::test {

// A temporary folder, removed with all that is in it.
class Folder {
 public:
  Folder() : path_((std::filesystem::temp_directory_path() / "gpusa-test-XXXXXX").string()) {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make " + path_);
  }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  std::string operator/(const std::string& name) const { return path_ + '/' + name; }

  std::string write(const std::string& name, const std::string& contents) const {
    const std::string path = *this / name;
    std::filesystem::create_directories(std::filesystem::path(path).parent_path());
    std::filesystem::remove(path);  // truncating would wait for the disk
    std::ofstream(path, std::ios::binary) << contents;
    return path;
  }

  // Headers are made of bases, so that a search which strayed into one would find something.
  std::string write_fasta(const std::string& name, const std::vector<std::string>& records) const {
    std::string contents;
    for (const std::string& record : records) contents += ">ACCA CAAC\n" + record + '\n';
    return write(name, contents);
  }

  std::string index(const Inputs& inputs, Extras extras = {true, true},
                    const std::string& name = "index.gsa") const {
    build_index(inputs, *this / name, {.extras = extras}, {.threads = 1, .device = Device::cpu});
    return *this / name;
  }

 private:
  std::string path_;
};

inline std::string contents_of(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

}  // namespace gpusa::test
