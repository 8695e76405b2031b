#pragma once

#include <type_traits>
#include <utility>

namespace gpusa::detail {

template <class Signature>
class FunctionRef;

// A borrowed callable, for parameters: unlike std::function it never allocates.
template <class Result, class... Arguments>
class FunctionRef<Result(Arguments...)> {
 public:
  template <class F, class = std::enable_if_t<std::is_invocable_v<const F&, Arguments...>>>
  FunctionRef(const F& function)
      : function_(&function), call_([](const void* callable, Arguments... arguments) -> Result {
          return (*static_cast<const F*>(callable))(std::forward<Arguments>(arguments)...);
        }) {}

  Result operator()(Arguments... arguments) const {
    return call_(function_, std::forward<Arguments>(arguments)...);
  }

 private:
  const void* function_;
  Result (*call_)(const void*, Arguments...);
};

}  // namespace gpusa::detail
