#include "paper-figures/json_reader.hpp"

#include <nlohmann/json.hpp>

namespace ising {

struct JsonReader::Tree {
  explicit Tree(const std::string& json) : root(nlohmann::json::parse(json)) {}
  const nlohmann::json& at(const std::string& path) const {
    return root.at(nlohmann::json::json_pointer("/" + path));
  }
  nlohmann::json root;
};

JsonReader::JsonReader(const std::string& json) : tree_(std::make_shared<Tree>(json)) {}

double JsonReader::number(const std::string& path) const { return tree_->at(path).get<double>(); }

std::size_t JsonReader::size(const std::string& path) const { return tree_->at(path).size(); }

std::string JsonReader::text(const std::string& path) const {
  const nlohmann::json& value = tree_->at(path);
  return value.is_string() ? value.get<std::string>() : value.dump();
}

}  // namespace ising
