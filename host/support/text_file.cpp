#include "host/support/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <cstdio>
#include <cstring>
#include <optional>

#include "host/support/values.hpp"

namespace ising {
namespace {

constexpr std::size_t most_faults = 50;

// Text is taken as it is, unless its byte-order mark declares UTF-16. Nothing if it is not that.
std::optional<std::string> decoded(std::string bytes) {
  if (!bytes.starts_with("\xff\xfe") && !bytes.starts_with("\xfe\xff")) return bytes;
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", "UTF-16");
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  return in_left == 0 ? std::optional(text.substr(0, text.size() - out_left)) : std::nullopt;
}

std::string replaced(std::string_view text, std::string_view old, std::string_view by) {
  std::string result;
  for (std::size_t at = 0; (at = text.find(old)) != std::string_view::npos;) {
    result.append(text.substr(0, at)).append(by);
    text.remove_prefix(at + old.size());
  }
  return result.append(text);
}

std::string_view without_comment(std::string_view line) {
  char quote = '\0';
  for (std::size_t i = 0; i < line.size(); ++i) {
    const bool starts_word = i == 0 || line[i - 1] == ' ' || line[i - 1] == '\t';
    if (quote != '\0') {
      if (line[i] == quote) quote = '\0';
    } else if (line[i] == '#' && starts_word) {
      return line.substr(0, i);
    } else if ((line[i] == '"' || line[i] == '\'') && (starts_word || line[i - 1] == '=')) {
      quote = line[i];
    }
  }
  return line;
}

}  // namespace

std::string read_small_file(const std::string& option, const std::string& name) {
  std::string bytes(most_text_bytes + 1, '\0');
  std::FILE* file = std::fopen(name.c_str(), "rb");
  if (file != nullptr) bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file));
  const int error = file == nullptr || std::ferror(file) != 0 ? errno : 0;
  if (file != nullptr) std::fclose(file);
  if (error == 0 && bytes.size() <= most_text_bytes) return bytes;
  throw BadInput(
      fmt::format("{} {}: {}; check the name", option, printable(name),
                  error != 0 ? std::strerror(error) : "over 1 MB, which is too large to be meant"));
}

void for_each_line(std::string_view bytes, const std::string& name, Faults& faults,
                   const std::function<void(const Line&)>& read) {
  const std::optional<std::string> whole = decoded(std::string(bytes));
  if (!whole || whole->find('\0') != std::string::npos) {
    faults.push_back(printable(name) + ": not a text file; save it as plain UTF-8");
    return;
  }
  std::string text = replaced(replaced(*whole, "\r\n", "\n"), "\r", "\n");
  text = replaced(text, "\xef\xbb\xbf", "");  // marks, also where two files were joined
  text = replaced(text, "\xc2\xa0", " ");     // no-break spaces, from web pages
  if (text.ends_with('\x1a')) text.pop_back();

  const std::size_t too_many = faults.size() + most_faults;
  int number = 0;
  for (const std::string& raw : split(text, '\n')) {
    ++number;
    const std::string content(trimmed(without_comment(raw)));
    if (content.empty()) continue;
    const std::string where = fmt::format("{}:{}", printable(name), number);
    if (faults.size() >= too_many) {
      faults.push_back(where + ": too many faults to read on; is this the right file?");
      return;
    }
    try {
      read({where, content});
    } catch (const BadValue& fault) {
      faults.push_back(where + ": " + fault.what());
    }
  }
}

}  // namespace ising
