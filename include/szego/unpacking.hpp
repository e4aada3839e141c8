#pragma once

#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>

namespace szego {

/// Structs gain members from release to release. So that `auto [a, b] = value` goes on compiling, each that
/// has grown lists the members that it had at first, and unpacks into those.
template <class T>
inline constexpr std::nullptr_t first_members = nullptr;

template <class T>
concept HasGrown = !std::is_null_pointer_v<decltype(first_members<T>)>;

template <std::size_t Place, class T>
requires HasGrown<std::remove_cvref_t<T>>
constexpr auto&& get(T&& value) {
  return std::forward<T>(value).*std::get<Place>(first_members<std::remove_cvref_t<T>>);
}

}  // namespace szego

template <class T>
requires(szego::HasGrown<T> && !std::is_const_v<T>) struct std::tuple_size<T>
    : std::tuple_size<decltype(szego::first_members<T>)> {
};

template <std::size_t Place, class T>
requires(szego::HasGrown<T> && !std::is_const_v<T>) struct std::tuple_element<Place, T> {
  using type = std::remove_reference_t<decltype(szego::get<Place>(std::declval<T&>()))>;
};
